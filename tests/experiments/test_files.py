import bz2
import gzip
import io
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from experiments.problems.files import megabytes_to_read, read_matrix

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
            data = text.encode() if isinstance(text, str) else text
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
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
    "titles": "Matrix\nof;;\n1.5;-2\n-2;0\n",
    "an empty first column": ",1.5,-2\n,-2,0\n",
    "R's table": '"a b"  "c"\n"a b" 1.5\t-2\n"c" -2 0\n'.replace("\t", " "),
    "spaces and decimal commas": "1,5 -2,0\n-2,0 0\n",
    "old line ends and odd signs": "1.5\xa0\u22122\r-2 0\r\x1a",
    "aligned columns": "  1.5   -2\n   -2    0\n",
    "UTF-32": TEXT.encode("utf-32"),
    "bzip2": bz2.compress(TEXT.encode()),
    "complex further down": "1.5,-2\n-2,0+0i\n",
    "text": TEXT,
    "BOM and CRLF": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "UTF-16": TEXT.encode("utf-16"),
    "capitals, blank lines and tabs": "\n" + TEXT.upper().replace("\n", "\n\n").replace(" ", "\t"),
    "a comment among the entries": TEXT.replace("1.5\n", "1.5\n% below\n"),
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
        ("array integer skew-symmetric\n2 2\n3\n", [[0, -3], [3, 0]]),
        ("array complex hermitian\n2 2\n1 0\n1 2\n3 0\n", [[1, 1 - 2j], [1 + 2j, 3]]),
        ("array real general\n2 2\n1\n2\n3\n4\n", [[1, 3], [2, 4]]),
        ("coordinate real general\n2 2 1\n1 2 5\n", [[0, 5], [0, 0]]),
        ("coordinate real general\n2 2 0\n", [[0, 0], [0, 0]]),
    ],
)
def test_fields_and_symmetries(tmp_path, text, expected):
    assert np.array_equal(read(tmp_path, BANNER + text), expected)


BAD = {
    "not text, nor": bytes(range(1, 256)) * 2 + b"\0",
    "promises 3 entries, and it has 2": BANNER + "array real symmetric\n2 2\n1\n2\n",
    "promises 3 entries, and it has 1": BANNER + "array real skew-symmetric\n3 3\n1\n",
    "Too many lines": TEXT + "2 2 1\n",
    "both triangles": TEXT.replace("1 1 1.5", "1 2 -2"),
    "lists both triangles": boeing("RSA", "1 2 3", "2 1", "1. 1."),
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
    "'J', which is not a number": "1,2\n3,J\n",
    "'1_0', which is not a number": "1,2\n3,1_0\n",
    "line 1, column 1 has no value": ",2,3\n4,5,6\n7,8,9\n",
    "column 1 has no value": ",2,2\n2,5,6\n2,8,9\n",
    "both '1,5' and '2.5'": "1,5;2\n2.5;4\n",
    "indices must be <": saved(
        np.savez, format="csr", shape=(2, 2), data=[1.0], indices=[7], indptr=[0, 1, 1]
    ),
    "is empty": "# nothing\n",
    "no numbers": "a,b,c\n",
    "Column index out of bounds": TEXT.replace("2 1 -2", "2 0 -2"),
    "Row index out of bounds": TEXT.replace("2 1 -2", "3 1 -2"),
    "may not be pattern": BANNER + "array pattern general\n1 1\n",
    "dimension line": BANNER + "array real general\n2 2 4\n",
    "on its diagonal": TEXT.replace("symm", "skew-symm"),
    "line 4 is not an entry.*1,5": TEXT.replace("1.5", "1,5"),
    "line 5 is not an entry.*-2D0": TEXT.replace("-2e0", "-2D0"),
    r"line 4 is not an entry.*1.5\+001": TEXT.replace("1.5", "1.5+001"),
    "line 4 is not an entry.*1.5 7": TEXT.replace("1.5", "1.5 7"),
    "line 4 is not an entry of a 'integer'": TEXT.replace("real", "integer"),
    "may be 3 x 3, or a list": "1 1 2.5\n2 2 2.5\n3 3 2.5\n",
    r"square.*shape \(4, 3\)": "1 1 2\n2 -2 2\n3 3 2\n4 4 2\n",
    r"square.*shape \(5, 3\)": "1 1 2\n2 1.5 2\n3 3 2\n4 4 2\n5 5 2\n",
    "a line break between": '"a\nb",1\n2,3\n',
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


LABELS = [
    list("HIJ"),
    list("ijk"),
    ["Inf", "NaN", "x"],
    ["NA", "DE", "None"],
    ["nan", "inf", "J"],
    ["1", "2", "X"],
    ["1e3", "1_0", "2j"],
    [2019, 2020, 2021],
    [0.25, 0.5, 1.0],
    ["2020-01-31", "2020-02-29", "2020-03-31"],
]


@pytest.mark.parametrize("labels", LABELS, ids=str)
def test_labels_that_look_like_numbers(rng, tmp_path, labels):
    A = rng.standard_normal((3, 3))
    frame = pd.DataFrame(A, labels, labels)
    forms = [frame.to_csv(index_label=corner) for corner in (None, "name", False)]
    forms += [frame.reset_index(drop=True).to_csv(), frame.to_csv(sep=";", decimal=",")]
    if any(str(label) in ("H", "k", "x", "DE", "X", "2020-01-31") for label in labels):
        forms += [frame.to_csv(index=False), frame.to_csv(header=False)]
    for text in forms:
        assert np.array_equal(read(tmp_path, text), A)


@pytest.mark.parametrize(
    "sample",
    ["sqr", "parabola", "some_functions", "testfunc_7.4_GLNX86", "testobject_7.4_GLNX86"],
)
def test_a_workspace_with_functions_and_objects(tmp_path, sample):
    other = (Path(scipy.io.matlab.__file__).parent / f"tests/data/{sample}.mat").read_bytes()
    plain = saved(scipy.io.savemat, {"A": MATRIX, "empty": {}, "cell": np.full((2, 2), "", object)})
    for data in (plain + other[128:], plain[:128] + other[128:] + plain[128:]):
        assert np.array_equal(read(tmp_path, data), MATRIX)
        assert np.array_equal(read(tmp_path, data, ":A"), MATRIX)
        with pytest.raises(ValueError, match="must hold numbers"):
            read(tmp_path, data, ":cell")


def test_a_damaged_variable_that_was_not_asked_for(tmp_path):
    data = saved(scipy.io.savemat, {"A": MATRIX, "B": MATRIX})
    assert np.array_equal(read(tmp_path, data[:-8], ":A"), MATRIX)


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
    assert isinstance(read_matrix(f"{tmp_path}/mine.py:make"), np.ndarray)
    for name, message in [(":B", "rmatvec"), ("", r"\['A', 'B'\]"), (":C", "no matrix named")]:
        with pytest.raises(ValueError, match=message):
            read_matrix(f"{tmp_path}/mine.py{name}")


def zipped(name, data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return file.getvalue()


HUGE = {
    "sparse npz": saved(scipy.sparse.save_npz, scipy.sparse.coo_array((10**12, 10**12))),
    "array": BANNER + "array real general\n1000000 1000000\n1\n",
    "coordinate": BANNER + f"coordinate real general\n{10**12} {10**12} 1\n1 1 1\n",
    "entries": boeing("RUA", "1", "1", "1", 10**12),
    "complex array": BANNER + "array complex general\n300 300\n",
    "table": gzip.compress((b"0 " * 400 + b"\n") * 400),
    "complex table": gzip.compress((b"1j " + b"0 " * 299 + b"\n") * 300),
    "list": "1 1 1\n2 2 2\n3 3 3\n100000 100000 1\n",
    "bytes": saved(np.savez_compressed, np.zeros((400, 400), np.int8)),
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


def banded(n):
    return scipy.sparse.diags_array([1.0] * 41, offsets=range(-20, 21), shape=(n, n)).tocsc()


LARGE = {
    "table": lambda: saved(np.savetxt, np.tri(300), fmt="%d", delimiter=","),
    "market": lambda: saved(scipy.io.mmwrite, banded(1000), symmetry="symmetric"),
    "boeing": lambda: written_as_boeing(banded(300)),
}


def written_as_boeing(A):
    scipy.io.hb_write(text := io.StringIO(), A)
    return text.getvalue().encode()


@pytest.mark.parametrize("make", LARGE.values(), ids=LARGE)
def test_reading_takes_no_more_memory_than_is_asked_for(tmp_path, make):
    (tmp_path / "A").write_bytes(make())
    tracemalloc.start()
    read_matrix(tmp_path / "A")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6 * megabytes_to_read(tmp_path / "A", 3) < 10 * peak


def test_the_memory_to_ask_for_follows_the_unpacked_size(tmp_path):
    def asked(data):
        (tmp_path / "A").write_bytes(data)
        return megabytes_to_read(tmp_path / "A", 3)

    A, text = np.zeros((350, 350)), b"0 " * 490000  # each 0.98 MB
    assert asked(gzip.compress(text)) == asked(text)
    packed = saved(np.savez_compressed, A), saved(scipy.io.savemat, {"A": A}, do_compression=True)
    assert set(map(asked, packed)) == {asked(saved(np.save, A))}


def test_too_little_memory_is_named(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 10**9)}
    (tmp_path / "A").write_bytes(saved(np.lib.format.write_array_header_1_0, header))
    with pytest.raises(ValueError, match="too little memory"):
        read_matrix(tmp_path / "A")


@pytest.mark.parametrize("damage", ["#DIV/0!", "#REF!", "######", "", "NA", "oops", "1.0x"])
@pytest.mark.parametrize("scale", [1, 1000])
def test_a_damaged_first_cell_of_a_symmetric_matrix_is_refused(tmp_path, damage, scale):
    x = np.arange(6)
    A = 1 / (1 + abs(x - x[:, None]))
    cells = [list(map(str, row)) for row in (A if scale == 1 else (scale * A).astype(int))]
    cells[0][0] = damage
    with pytest.raises(ValueError, match="line 1, column 1 has"):
        read(tmp_path, "\n".join(map(",".join, cells)))


@pytest.mark.parametrize("how", [{}, {"sep": "\t", "decimal": ","}, {"sep": ";"}, {"sep": " "}])
def test_a_long_table_is_read_to_the_last_digit_and_its_faults_are_found(rng, tmp_path, how):
    A = rng.standard_normal((30, 30)) * 10.0 ** rng.integers(-9, 9, 30)
    for labels in None, [f"row{i}" for i in range(30)], rng.random(30):
        frame = pd.DataFrame(A, labels, labels)
        assert np.array_equal(read(tmp_path, frame.to_csv(index_label="name", **how)), A)
    frame = frame.astype(object)
    frame.iloc[25, 3] = "1_0"
    with pytest.raises(ValueError, match="line 26, column 4 has '1_0'"):
        read(tmp_path, frame.to_csv(index=False, header=False, sep=how.get("sep", ",")))


def test_a_fault_is_found_far_into_a_matrix_market_file(tmp_path):
    text = BANNER + "coordinate real general\n2 2 50001\n" + "1 1 1.5\n" * 50000
    assert read(tmp_path, text + "2 2 1")[0, 0] == 75000
    with pytest.raises(ValueError, match="line 50003 is not an entry"):
        read(tmp_path, text + "2 2 1,5")


def test_a_symmetric_matrix_may_have_years_for_labels(tmp_path):
    years = [2019, 2021]
    assert np.array_equal(read(tmp_path, pd.DataFrame(MATRIX, years, years).to_csv()), MATRIX)


LISTED = np.array([[2.5, -0.5, 0, 0], [0, 2.5, 0, 0], [0, 0, 2.5, 0], [0, 0, -1, 0]])


@pytest.mark.parametrize("first", [0, 1])
def test_a_list_of_entries(tmp_path, first):
    i, j = LISTED.nonzero()
    frame = pd.DataFrame({"i": i + first, "j": j + first, "value": LISTED[i, j]})
    halves = pd.concat([frame.assign(value=frame.value / 2)] * 2)
    for text in [
        saved(np.savetxt, frame),
        frame.to_csv(),
        frame.to_csv(index=False),
        frame.to_csv(index=False, header=False, sep=";", decimal=","),
        frame[["j", "i", "value"]].to_csv(index=False, header=["col", "row", "data"]),
        halves.to_csv(index=False, header=False, sep="\t"),
        "4 4 5\n" + frame.to_csv(index=False, header=False, sep=" "),
    ]:
        assert np.array_equal(read(tmp_path, text), LISTED)
    assert np.array_equal(read(tmp_path, frame[:3].to_csv(index=False)), LISTED[:2, :2])


def test_three_rows_of_whole_numbers_are_a_dense_matrix(tmp_path):
    assert np.array_equal(
        read(tmp_path, "2 1 0\n1 2 1\n0 1 2\n"), [[2, 1, 0], [1, 2, 1], [0, 1, 2]]
    )
