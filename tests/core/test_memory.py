import pytest

from hodlr._core.checks import memory_limit

V1, V2 = "memory.limit_in_bytes", "memory.max"


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {V2: 5000}),
        (
            "0::/slurm/job/step",
            {V2: "max", f"slurm/job/{V2}": 5000, f"slurm/job/step/{V2}": 9000, f"other/{V2}": 1},
        ),
        (
            "5:cpu:/a\n4:memory:/slurm/job",
            {f"memory/{V1}": 2**63 - 4096, f"memory/slurm/job/{V1}": 5000, f"memory/a/{V1}": 1},
        ),
        ("4:memory:/docker/unseen", {f"memory/{V1}": 5000}),
    ],
)
def test_the_lowest_limit_above_the_process_counts(tmp_path, groups, files):
    files = {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}
    assert memory_limit(tmp_path / "without groups") > 2**20
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert memory_limit(tmp_path) == 5000
