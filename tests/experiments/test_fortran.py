import pytest

from experiments.problems.files import read_matrix


def values(tmp_path, layout, cards, rows=" 1 2 1 2", pointers=" 1 3 5", kind="RUA", rhs=0):
    head = f"\n9 1 1 {len(cards)} {rhs}\n{kind} 2 2 4 0\n(2(4I2)) (8I2)  {layout}\n"
    extra = ["F 1 0"] if rhs else []
    (tmp_path / "A").write_text(head + "\n".join([*extra, pointers, rows, *cards, *extra]))
    return read_matrix(tmp_path / "A").toarray().T.ravel().tolist()


@pytest.mark.parametrize(
    ("layout", "cards"),
    [
        ("(1P,4F8.4)", [" 15.0000-22.5000-31.2000  0.4000"]),
        ("(1P,4E9.2)", [" 1.50E+00 -22.5000  -312E00  .4-001"]),
        ("(4F6.2)", ["   150  -225  -312     4"]),
        ("(4F6.2)", ["150   -225  -312  4"]),
        ("(4F6.2)", [" 1 50 - 225 -31 2      4"]),
        ("(3F6.2)", ["  1.50 -2.25 -3.12  9.99", "  0.04  7.00"]),
        ("(4F18.2)", [f"{150:18}{-225:18}{-312:18}{4:18}00000001"]),
        ("(4E10.3)", [" 0.150E 01-0.225E 01-0.312E+01 0.400D-01"]),
        ("(4F4.1)", ["1.5 -2.25 -3.12 0.04"]),
        ("(2F5.2)", ["1.500-2.25", "-3.12 .040000"]),
        ("(1P,4E9.2)", ["1.5e0 -2.25e0 -3.12e0 4e-2"]),
        ("(*)", ["1.5 -2.25 -3.12", "0.04"]),
        ("(T3,4F6.2)", ["    1.50 -2.25 -3.12  0.04"]),
    ],
)
def test_cards_of_the_same_values(tmp_path, layout, cards):
    assert values(tmp_path, layout, cards) == [1.5, -2.25, -3.12, 0.04]


def test_other_parts_of_a_file(tmp_path):
    card = ["   1   2   3   4"]
    assert values(tmp_path, "(4F4.0)", card, rows=" 1 2 1 2     7 8") == [1, 2, 3, 4]
    assert values(tmp_path, "(1P,4I4)", card, kind="IUA", rhs=1) == [1, 2, 3, 4]
    assert values(tmp_path, "(4F4.0)", card * 2, kind="CUA") == [1 + 2j, 3 + 4j] * 2
    assert values(tmp_path, "", [], kind="PUA") == [1, 1, 1, 1]
    assert values(tmp_path, "(4F4.0)", ["   1       3   4"]) == [1, 0, 3, 4]
    assert values(tmp_path, "(4F4.1)", [" 1.0 2.0 3.0 4.125"]) == [1, 2, 3, 4.125]


@pytest.mark.parametrize(
    ("message", "changes"),
    [
        ("1,5 is not a valid", {"cards": [" 1,5 2.0 3.0 4.0"]}),
        ("4 values as .4F4.1., and it has 3", {"cards": [" 1.0 2.0 3.0"]}),
        ("do not keep to the format", {"layout": "(1P,4F9.1)", "cards": ["1.0 2.0 3.0 4.0"]}),
        ("do not keep", {"layout": "(*)", "cards": ["1 2 3 4 5"]}),
        ("row indices must be whole numbers from 1 to 2", {"rows": " 0 1 0 1"}),
        ("row indices must", {"rows": " 1 2 1 3"}),
        ("row indices must", {"rows": "1 2 1.5 2"}),
        ("its columns have 3", {"pointers": " 1 3 4"}),
        ("unassembled", {"kind": "RUE"}),
    ],
)
def test_bad_cards(tmp_path, message, changes):
    with pytest.raises(ValueError, match=message):
        values(tmp_path, **{"layout": "(4F4.1)", "cards": [" 1.0 2.0 3.0 4.0"], **changes})
