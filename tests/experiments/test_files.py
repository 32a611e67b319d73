import gzip
import io

import numpy as np
import pytest
import scipy.sparse

from experiments.problems.files import read_matrix

BANNER = "%%MatrixMarket matrix "
TEXT = BANNER + "coordinate real symmetric\n% a comment\n2 2 2\n1 1 1.5\n2 1 -2e0\n"
MATRIX = np.array([[1.5, -2], [-2, 0]])


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def read(tmp_path, data):
    path = tmp_path / "my matrix.data"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    A = read_matrix(path)
    return A.toarray() if scipy.sparse.issparse(A) else A


FORMS = {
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
    "not .npy or .npz": "1,2\n3,4\n",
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
