import gzip
import io
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from experiments.problems.files import read_matrix

BANNER = "%%MatrixMarket matrix "
TEXT = BANNER + "coordinate real symmetric\n% a comment\n2 2 2\n1 1 1.5\n2 1 -2e0\n"
MATRIX = np.array([[1.5, -2], [-2, 0]])


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def tar(files):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return file.getvalue()


def boeing(kind, pointers, indices, values, count=2):
    formats = "(3I1)           (3I1)           (3D9.2)"
    head = f"A title\n 3 1 1 {int(bool(values))}\n{kind} 2 2 {count} 0\n{formats}\n"
    return f"{head}{pointers}\n{indices}\n{values}\n"


def read(tmp_path, data, name=""):
    path = tmp_path / "my matrix.data"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    A = read_matrix(f"{path}{name}")
    return A.toarray() if scipy.sparse.issparse(A) else A


FRAME, SPARSE = pd.DataFrame(MATRIX), scipy.sparse.csc_array(MATRIX)
NAMED = pd.DataFrame(MATRIX, ["a b", "é"], ["a b", "é"])
FORMS = {
    "mat": saved(scipy.io.savemat, {"K": MATRIX, "b": np.ones(2), "n": 2, "title": "ab"}),
    "mat, version 4": saved(scipy.io.savemat, {"K": MATRIX}, format="4"),
    "SuiteSparse mat": saved(
        scipy.io.savemat, {"Problem": {"Zeros": 0 * SPARSE, "A": SPARSE}}, do_compression=True
    ),
    "SuiteSparse tar": tar({"m/m_b.mtx": "", "m/m.mtx": TEXT}),
    "Rutherford-Boeing tar": tar(
        {"m/m.txt": "", "m/m.rb": boeing("rsa", "133", "12", " 1.50D+00-2.00D+00")}
    ),
    "Harwell-Boeing": boeing("RUA", "1 3 4", "1 2 1", "1.5 -0.2+001 -2.", 3),
    "one upper triangle": TEXT.replace("2 1 -2", "1 2 -2"),
    "symmetric array": BANNER + "array real symmetric\n2 2\n1.5\n-2\n0\n",
    "savetxt": saved(np.savetxt, MATRIX, header="a comment"),
    "savetxt, complex": saved(np.savetxt, MATRIX + 0j),
    "pandas": FRAME.to_csv(),
    "pandas, no index": FRAME.to_csv(index=False),
    "pandas, no header": FRAME.to_csv(header=False),
    "pandas, no corner": NAMED.to_csv(index_label=False),
    "pandas, named": NAMED.to_csv(index_label="name", sep="\t"),
    "a German spreadsheet": NAMED.to_csv(sep=";", decimal=",").encode("cp1252"),
    "BOM and empty cells": "\ufeffsep=;\r\n1,5;-2;\r\n-2;0;\r\n;;\r\n",
    "quoted decimal commas": '"1,5",-2\n-2,0\n',
    "text": TEXT,
    "BOM and CRLF": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "UTF-16": TEXT.encode("utf-16"),
    "capitals, blank lines and tabs": "\n" + TEXT.upper().replace("\n", "\n\n").replace(" ", "\t"),
    "plus signs": TEXT.replace("1.5", "+0.15e+1").rstrip(),
    "gzip": gzip.compress(("\ufeff" + TEXT).encode()),
    "dense text": BANNER + "array real general\n2 2\n1.5\n-2\n-2\n0\n",
    "npy": saved(np.save, MATRIX),
    "big-endian npy": saved(np.save, MATRIX.astype(">f8")),
    "gzipped npy": gzip.compress(saved(np.save, MATRIX)),
    "npz": saved(np.savez, A=MATRIX, b=np.ones(2)),
    "sparse npz": saved(scipy.sparse.save_npz, scipy.sparse.coo_array(MATRIX)),
}


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_forms_of_one_matrix(tmp_path, data):
    assert np.array_equal(read(tmp_path, data), MATRIX)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("coordinate pattern symmetric\n2 2 1\n2 1\n", [[0, 1], [1, 0]]),
        ("coordinate complex hermitian\n2 2 1\n2 1 1 2\n", [[0, 1 - 2j], [1 + 2j, 0]]),
        ("coordinate integer skew-symmetric\n2 2 1\n2 1 3\n", [[0, -3], [3, 0]]),
    ],
)
def test_fields_and_symmetries(tmp_path, text, expected):
    assert np.array_equal(read(tmp_path, BANNER + text), expected)


BAD = {
    "not text, nor": bytes(range(1, 256)) * 2 + b"\0",
    "promises 3, and it has 2": BANNER + "array real symmetric\n2 2\n1\n2\n",
    "promises 3, and it has 1": BANNER + "array real skew-symmetric\n3 3\n1\n",
    "too many entries": TEXT + "2 2 1\n",
    "both triangles": TEXT.replace("1 1 1.5", "1 2 -2"),
    "lists both triangles": boeing("RSA", "1 2 3", "2 1", "1 1"),
    "promises 2 values": boeing("RSA", "1 3 3", "1 2", "1.5"),
    r"\['K', 'M'\]: choose one": saved(scipy.io.savemat, {"K": MATRIX, "M": MATRIX}),
    r"\['a.mtx', 'b.mtx'\]": tar({"a.mtx": TEXT, "b.mtx": TEXT}),
    "-v7": b"MATLAB 7.3".ljust(124) + b"\x00\x02IM" + bytes(500),
    "4 x 4 matrix, or a 3 x 3": "0,1,2,3\n1,5,5,5\n2,5,5,5\n3,5,5,5\n",
    "may mean 1234 or 1.234": "1.234;2\n3;4\n",
    r"has '\(2\)'": "1,(2)\n3,4\n",
    "has '#DIV/0!'": "1,2\n#DIV/0!,4\n",
    "line 2, column 2 has no value": "1,2\n3,\n",
    "line 1, column 1 has 'NA'": "NA,2,3\n2,4,5\n3,5,7\n",
    r"shape \(3, 2\)": "5,2\n3,4\n1,1\n",
    "line 4 is not an entry": TEXT.replace("1.5", "1,5"),
    "NaN": TEXT.replace("1.5", "nan"),
    "[Tt]runcated": TEXT.replace("2 2 2", "2 2 3"),
    "square": saved(np.save, np.ones((2, 3))),
    "numbers": saved(np.save, np.full((2, 2), "a")),
    "pickle": saved(np.save, np.full((2, 2), None)),
    r"\['A', 'B'\]": saved(np.savez, A=MATRIX, B=MATRIX),
    "ended before": gzip.compress(TEXT.encode())[:-9],
}


@pytest.mark.parametrize("message", BAD)
def test_errors_name_the_file_and_the_cause(tmp_path, message):
    with pytest.raises(ValueError, match=f"my matrix.data: .*{message}"):
        read(tmp_path, BAD[message])


def test_what_scipy_writes_as_harwell_boeing(rng, tmp_path):
    A = scipy.sparse.csc_matrix(rng.standard_normal((30, 30)) * (rng.random((30, 30)) < 0.3))
    scipy.io.hb_write(tmp_path / "A.rua", A)
    assert np.allclose(read_matrix(tmp_path / "A.rua").toarray(), A.toarray(), rtol=1e-14, atol=0)


def test_one_of_several_matrices_is_chosen_by_name(tmp_path):
    for data, name in [
        (saved(scipy.io.savemat, {"K": -MATRIX, "s": {"M": MATRIX}}), ":s.M"),
        (saved(np.savez, K=-MATRIX, M=MATRIX), ":M"),
        (tar({"a.mtx": "", "b.mtx": TEXT}), ":b.mtx"),
    ]:
        assert np.array_equal(read(tmp_path, data, name), MATRIX)
        with pytest.raises(ValueError, match="no matrix named 'Q'"):
            read(tmp_path, data, ":Q")


def test_an_operator_from_a_python_file(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\nfrom scipy.sparse.linalg import LinearOperator\n"
        "A = LinearOperator((3, 3), np.cumsum, lambda x: np.cumsum(x[::-1])[::-1], dtype=float)\n"
        "B = LinearOperator((3, 3), np.cumsum, dtype=float)\n"
        "def make():\n    return np.tri(3)\n"
    )
    for name in ("A", "make"):
        assert np.array_equal(read_matrix(f"{tmp_path}/mine.py:{name}") @ np.eye(3), np.tri(3))
    for name, message in [(":B", "rmatvec"), ("", r"\['A', 'B'\]"), (":C", "no matrix named")]:
        with pytest.raises(ValueError, match=message):
            read_matrix(f"{tmp_path}/mine.py{name}")


def zipped(name, data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return file.getvalue()


HEADER = saved(
    np.lib.format.write_array_header_1_0,
    {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)},
)
HUGE = {
    "npy": HEADER,
    "npz": zipped("A.npy", HEADER),
    "sparse npz": saved(scipy.sparse.save_npz, scipy.sparse.coo_array((10**12, 10**12))),
    "array": BANNER + "array real general\n1000000 1000000\n1\n",
    "coordinate": BANNER + f"coordinate real general\n{10**12} {10**12} 1\n1 1 1\n",
    "entries": boeing("RUA", "1", "1", "1", 10**12),
    "gzip": gzip.compress(b"0 " * 10**6),
    "tar": tar({"a.mtx": "0 " * 10**6}),
    "zip": zipped("A.npy", bytes(2 * 10**6)),
    "mat": saved(scipy.io.savemat, {"s": {"A": np.zeros((500, 500))}}, do_compression=True),
}


@pytest.mark.parametrize("data", HUGE.values(), ids=HUGE)
def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, data):
    (tmp_path / "A").write_bytes(data.encode() if isinstance(data, str) else data)
    assert len(data) < 10**4
    with pytest.raises(ValueError, match=r"limit of 0.001 GB; raise own_matrix's limit_gb"):
        read_matrix(tmp_path / "A", 0.001)
