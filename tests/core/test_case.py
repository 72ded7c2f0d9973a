import pytest
from helpers.cases import case_with, cases
from helpers.spreadsheets import encoded
from hypothesis import given
from hypothesis import strategies as st

import si_model
from si_model import Case, InputError, load_case
from si_model.core.case import KEYS
from si_model.files.casefile import examples, from_toml, to_toml


@given(st.sampled_from(["sigma", "eta", "gal_chen"]).flatmap(cases), st.booleans())
def test_a_case_survives_its_file(case, whole):
    assert from_toml(to_toml(case, whole), {}).model_dump() == case.model_dump()


@given(encoded('# Météo\n[Grid]\nLevels = 12\n\n[equations]\nvertical = "D_HAT"\npressure = "p"\n'))
def test_a_case_file_as_people_save_it(tmp_path, content):
    (tmp_path / "case.toml").write_bytes(content)
    case = load_case(tmp_path / "case.toml")
    assert (case.grid.levels, case.equations.vertical, case.equations.pressure) == (12, "d_hat", "p")


def test_paths_are_relative_to_the_case_file(tmp_path):
    (tmp_path / "case.toml").write_text('[grid]\nlevels = "sigma.txt"\n')
    (tmp_path / "sigma.txt").write_text("0\n0.4\n1\n")
    assert si_model.analyse(tmp_path / "case.toml").hybi.values.tolist() == [0, 0.4, 1]


def test_the_paper_example_is_the_default_and_shows_every_key():
    text = examples()["paper"]
    assert from_toml(text, {}).model_dump() == Case().model_dump()
    assert [key for key in KEYS if f"{key.split('.')[1]} = " not in text] == []


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"scheme__off_centering": 0.1}, "did you mean scheme.off_centring"),
        ({"grid__dt": 5}, "did you mean scheme.dt"),
        ({"grid__coordinate": "gal_chen", "equations__vertical": "d_hat"}, "means nothing in the gal_chen"),
        ({"grid__coordinate": "gal_chen", "equations__system": "hydrostatic"}, "means nothing"),
        ({"equations__system": "hydrostatic", "reference__acoustic_temperature": 100}, "means nothing"),
        ({"scheme__name": "two_level", "scheme__asselin": 0.1}, "filters leapfrog only"),
        ({"reference__temperature": "us1976"}, "only about an isothermal reference"),
        ({"grid__layers": "simmons_burridge"}, "for the hydrostatic system alone"),
        ({"scheme__williams": 0.53}, "without scheme.asselin"),
        ({"diffusion__order": 2}, "without diffusion.time"),
        ({"sponge__rates": [0.1, 0]}, "2 values for 30 levels"),
        ({"sponge__bottom": 9e4, "sponge__time": 100}, "not below the highest level"),
        ({"grid__nx": 7}, "grid.nx = 7.*even"),
        ({"grid__levels": 10**6}, "grid.levels.*2000"),
        ({"grid__levels": 2000, "grid__nx": 65536}, "limit of 20000000 points"),
        ({"grid__nx": 65536, "run__snapshots": 2000}, "run.snapshots.*limit"),
        ({"scheme__dt": float("nan")}, "scheme.dt.*finite"),
        ({"scheme__dt": True}, "scheme.dt"),
        ({"atmosphere__temperature": 0}, "atmosphere.temperature = 0"),
        ({"atmosphere__temperature": "us1967"}, "not kelvin, benard2004, us1976 or a file"),
        ({"reference__surface_pressure": 900}, "Pa, not hPa"),
    ],
    ids=str,
)
def test_a_refusal_names_the_key(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        si_model.run(case_with(**changes))
