from typing import Annotated, Literal

import pytest

from copol import CopolWarning, InputError
from copol.support.config import ANY_CASE, ONE_OR_MORE, Document, Section
from copol.support.units import Frequency, Length, parse_frequency, parse_length, parse_power


class Wire(Section):
    length: Length
    hand: Annotated[Literal["right", "left"], ANY_CASE] = "right"


class Model(Section):
    name: str
    frequency: Annotated[list[Frequency], ONE_OR_MORE]
    wires: list[Wire]


TEXT = """\
name: Größe
frequency: 2.4 GHz
wires:
  - length: 0.5 lambda
  - length: 3 mm
    hand: left
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "m.yaml").write_bytes(text.encode(encoding))
        return Document.load(tmp_path / "m.yaml").validate(Model)

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    model = load(TEXT.replace("\n", line_end), encoding)
    assert (model.name, model.frequency) == ("Größe", [2.4e9])
    assert [wire.length.metres(2.0) for wire in model.wires] == [1.0, 0.003]


@pytest.mark.filterwarnings("ignore::copol.CopolWarning")
@pytest.mark.parametrize(
    ("unit", "code_page"),
    [("λ", "cp1253"), ("μm", "cp1253"), ("λ", "gbk"), ("λ", "shift_jis"), ("мм", "cp1251")],
)
def test_a_misread_unit_is_refused_and_the_encoding_named(load, unit, code_page):
    text = TEXT.replace("Größe", "a").replace("lambda", unit)
    with pytest.raises(InputError, match=r"m.yaml:4: .*unknown unit.*save it as UTF-8"):
        load(text, code_page)


@pytest.mark.parametrize("name", ["0.5λ apart", "λ/2", "θ = 20°"])
def test_a_misread_greek_symbol_in_text_gives_a_warning(load, name):
    with pytest.warns(CopolWarning, match="save it as UTF-8"):
        load(TEXT.replace("Größe", name), "cp1253")


@pytest.mark.parametrize("name", ["Citroën", "Noël, 2 à 3 µm", "così è"])
def test_western_text_gives_no_warning(load, name):
    assert load(TEXT.replace("Größe", name), "cp1252").name == name


@pytest.mark.parametrize(("unit", "encoding"), [("furlong", "cp1252"), ("ë", "utf-8")])
def test_other_errors_do_not_blame_the_encoding(load, unit, encoding):
    with pytest.raises(InputError, match="unknown unit") as raised:
        load(TEXT.replace("lambda", unit), encoding)
    assert "UTF-8" not in str(raised.value)


def test_letter_case_and_decimal_comma(load):
    assert load(TEXT.replace("2.4 GHz", "2,4ghz").replace("hand: left", "Hand: LEFT")) == load(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("hand", "hnad", r"m.yaml:6: wires\[1\].hnad: unknown key. Did you mean 'hand'\?"),
        ("left", "lft", r"m.yaml:6: wires\[1\].hand: unknown value 'lft'. Did you mean 'left'"),
        ("3 mm", "3 furlong", r"m.yaml:5: wires\[1\].length: unknown unit 'furlong'"),
        ("2.4 GHz", "2,400 MHz", "m.yaml:2: .*decimals or thousands"),
        ("2.4 GHz", ".nan", "m.yaml:2: .*finite"),
        ("length: 3 mm\n    ", "", r"m.yaml:5: wires\[1\]: 'length' is missing"),
        ("hand: left", "length: 1", "m.yaml:6: 'length' is given twice, first on line 5"),
        ("  - length: 3", "\t- length: 3", "m.yaml:5: .*tabs"),
        ("Größe", "!!python/object/apply:os.getcwd []", "m.yaml:1: not valid YAML"),
        ("Größe", "[" * 500 + "]" * 500, "nested more than"),
        ("Größe", "&a [*a]", "nested more than"),
        (TEXT, "# nothing", "is empty"),
    ],
)
def test_errors_name_file_line_and_key(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(TEXT.replace(old, new))


def test_aliases_cannot_blow_up(load):
    rows = ["a0: &a0 [1]"] + [f"a{n}: &a{n} [{f'*a{n - 1},' * 9}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="aliases"):
        load("\n".join(rows))


def test_units():
    assert parse_frequency("1e9") == parse_frequency("1000 MHz") == 1e9
    assert parse_length("20 mil").metres(1) == pytest.approx(0.000508)
    assert parse_power("30 dBm") == parse_power("0 dBW") == parse_power("1000 mW") == 1
    with pytest.raises(ValueError, match="unknown unit"):
        parse_power("1 MW")
