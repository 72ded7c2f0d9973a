"""Files under unknown names, gridded ground, netCDF's conventions, and objects in the place of files."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import si_model
from si_model import Case, InputError, InputWarning
from si_model.core.case.tables import Terrain
from si_model.files.quantities.transects import read_transect
from si_model.files.resolving import Files

P, T, U = (
    np.array([1000.0, 850, 500, 250, 100]),
    np.array([288.0, 280, 255, 225, 212]),
    np.array([3.0, 8, 20, 35, 10]),
)
A, B = [0, 5000, 9000, 0], [0, 0, 0.4, 1]


def read(**tables):
    return Files().read_into(Case(**tables))


def table(path, header, *columns):
    np.savetxt(path, np.transpose(columns), delimiter=",", header=header, comments="")
    return path


def assert_is_the_air(case):
    air = case.atmosphere.temperature
    assert air.pressure == pytest.approx(100 * P) and air.temperature == pytest.approx(T)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("eins,zwei,drei,vier", {"pressure": "zwei", "temperature": 4}),
        ("一,气压,三,温度", {"pressure": "气压", "temperature": "温度"}),
        ("temperature,pf (hPa),p,Tx (K)", {"pressure": "pf", "temperature": "Tx (K)"}),
        ("n,p,u,vier", {"temperature": "vier"}),
        ("", {"pressure": 2, "temperature": 4}),
    ],
)
def test_columns_reads_any_table(tmp_path, header, columns):
    path = table(tmp_path / "air", header, U + 200, P, U, T)
    assert_is_the_air(read(atmosphere={"temperature": path, "columns": columns}))


@pytest.mark.parametrize("key", ["atmosphere.temperature", "grid.levels", "wind.profile", "terrain.shape"])
@pytest.mark.parametrize("form", ["csv", "nc", "json"])
def test_unknown_names_are_listed_with_the_key_that_reads_them(cli, tmp_path, key, form):
    data = xr.Dataset({"eins": ("n", P), "zwei": ("n", T), "drei": ("n", U)})
    write = {
        "nc": data.to_netcdf,
        "csv": data.to_dataframe().to_csv,
        "json": lambda path: data.to_dataframe().to_json(path, orient="records"),
    }
    write[form](tmp_path / "file")
    finished = cli("analyse", f"--set={key}=file")
    assert finished.status == 2 and f"{key.partition('.')[0]}.columns = {{" in finished.err
    assert all(name in finished.err for name in data)
    found = cli(
        "analyse",
        "--set=atmosphere.temperature=file",
        "--set=grid.nx=2",
        '--set=atmosphere.columns={pressure="eins", temperature="zwei"}',
    )
    assert found.status == 0 and "1000 to 100 hPa" in found.err


def test_columns_that_are_not_there_are_named(tmp_path):
    path = table(tmp_path / "air", "p,T", P, T)
    for columns in ({"pressure": "pf"}, {"temperature": 3}):
        with pytest.raises(InputError, match=r"p, T; atmosphere\.columns \(\w+ = ('pf'|3)\)"):
            read(atmosphere={"temperature": path, "columns": columns})
    with pytest.raises(InputError, match="no quantity 'presure'; it takes pressure"):
        Case(atmosphere={"temperature": path, "columns": {"presure": 1}})


def test_columns_for_levels_winds_and_ground(tmp_path):
    (tmp_path / "nml").write_text(f"&own\n eins = {str(A)[1:-1]}\n zwei = {str(B)[1:-1]} /")
    for path in (tmp_path / "nml", table(tmp_path / "levels", "eins,zwei", A, B)):
        levels = read(grid={"levels": path, "columns": {"a": "eins", "b": "zwei"}}).grid.levels
        assert (list(levels.a), list(levels.b)) == (A, B)
    path = table(tmp_path / "air", "eins,T,drei (kt),vier", P, T, U, 0 * U)
    air = {"temperature": path, "columns": {"pressure": 1}}  # which holds for the wind in the same file
    wind = read(atmosphere=air, wind={"profile": path, "columns": {"u": 3, "v": 4}}).wind.profile
    assert wind.wind == pytest.approx(U * 1852 / 3600) and "bearing 90°" in wind.source
    path = table(tmp_path / "ground", "A,B,C", [45, 45.1, 45.2], [7, 7, 7], [100, 900, 300])
    transect = read_transect(path, Terrain(columns={"latitude": "A", "longitude": "B", "height": "C"}))
    assert transect.distance == pytest.approx([0, 11_119.5, 22_239], abs=0.1)


def test_a_unit_tells_what_a_name_does_not(tmp_path):
    path = table(tmp_path / "air", "p (hPa),Tdp (K),Temp_Luft (K)", P, T - 5, T)
    with pytest.warns(InputWarning, match=r"'Temp_Luft \(K\)' is taken as the temperature"):
        assert_is_the_air(read(atmosphere={"temperature": path}))
    variables = {"zf": (8 * (1000 - P), "m"), "t": (T, "K"), "pres_own": (100 * P, "Pa"), "e": (U, "Pa")}
    data = xr.Dataset({name: ("lev", values, {"units": unit}) for name, (values, unit) in variables.items()})
    data.assign_coords(lev=np.arange(5)).to_netcdf(path)
    with pytest.warns(InputWarning, match="'pres_own' is taken as the pressure"):
        assert_is_the_air(read(atmosphere={"temperature": path}))


@pytest.mark.parametrize("header", ["p (hPa),xx (K)", "p (hPa),Td (K)"])
def test_a_unit_does_not_make_a_temperature_of_theta_or_a_dew_point(tmp_path, header):
    path = table(tmp_path / "air", header, P, T * (1000 / P) ** (2 / 7) if "xx" in header else T)
    with pytest.raises(InputError, match=r"atmosphere\.columns"):
        read(atmosphere={"temperature": path})


def test_a_value_past_the_valid_range_is_kept_with_a_warning(cli):
    hot = np.r_[T[:2] - 273.15, 99.9, T[3:] - 273.15]
    attributes = {"units": "degC", "valid_range": [-100.0, 50.0]}
    xr.Dataset({"ta": ("p", hot, attributes)}, {"p": P}).to_netcdf("air.nc")
    finished = cli("analyse", "--set=atmosphere.temperature=air.nc", "--set=grid.levels=4", "--set=grid.nx=2")
    assert "outside its valid range" in finished.err and "99.9" in finished.err and "373.0 K" in finished.err


def test_the_default_fill_is_missing_only_without_a_fill_of_its_own(tmp_path):
    with netCDF4.Dataset(tmp_path / "air", "w") as file:
        file.createDimension("p", 5)
        file.createVariable("p", "f4", "p")[:] = P
        file.createVariable("ta", "f4", "p")[:4] = T[:4]
    assert len(read(atmosphere={"temperature": tmp_path / "air"}).atmosphere.temperature.pressure) == 4


@pytest.mark.parametrize(
    "air",
    [
        pd.DataFrame({"pressure (hPa)": P, "T": T}),
        pd.Series(T, pd.Index(P, name="pressure")),
        xr.DataArray(T, {"plev": 100 * P}, "plev"),
        xr.Dataset({"one": ("n", T, {"standard_name": "air_temperature"}), "p": ("n", P)}),
    ],
    ids=lambda air: type(air).__name__,
)
def test_an_object_stands_for_a_sounding(air):
    assert_is_the_air(read(atmosphere={"temperature": air}))


def test_a_case_of_objects_is_repeated_by_its_file_alone(tmp_path):
    frame = pd.DataFrame({"p": P, "T": T, "u (m/s)": U, "v (m/s)": 0 * U})
    case = Case(
        grid={"coordinate": "eta", "levels": pd.DataFrame({"ak": A, "bk": B}), "nx": 4},
        atmosphere={"temperature": frame},
        wind={"profile": frame},
        terrain={"shape": pd.Series([0, 90, 20, 0], pd.Index([0, 3, 6, 9], name="distance (km)"))},
    )
    frame["T"] += 50  # too late to matter
    first = si_model.waves(case, tmp_path / "waves.nc")
    stored = si_model.load_case(tmp_path / "waves.nc")
    assert_is_the_air(stored)
    assert stored.wind.profile.wind == pytest.approx(U)
    assert si_model.waves(stored).drag == first.drag != 0


def hill(lat, lon):
    return 2000 * np.exp(-((lat - 60) ** 2) - ((lon + 180) % 360 - 180) ** 2)


def test_a_line_crosses_the_seam_of_a_global_grid():
    lat, lon = np.arange(65, 55, -0.1), np.arange(0, 360, 0.1)
    grid = xr.DataArray(hill(lat, lon[:, None]), {"lon": lon, "lat": lat}, ["lon", "lat"], name="orog")
    terrain = Terrain(shape=grid, **{"from": [59, -0.05], "to": [61, -0.05]})
    assert read_transect(terrain.shape, terrain).height.max() == pytest.approx(2000, abs=12)


def test_a_line_across_wrfs_curved_grid(tmp_path):
    j, i = np.mgrid[-150:150, -140:140] / 50
    lat, lon, dims = 60 + j + 0.3 * i - 0.03 * i**2, 2 * i - 0.5 * j, ("Time", "south_north", "west_east")
    fields = {"XLAT_M": lat, "XLONG_M": lon, "HGT_M": hill(lat, lon)}
    xr.Dataset({name: (dims, values[None]) for name, values in fields.items()}).to_netcdf(tmp_path / "geo_em")
    transect = read_transect(tmp_path / "geo_em", Terrain(**{"from": [58.5, 0.3], "to": [61, 0.3]}))
    assert transect.height == pytest.approx(hill(np.linspace(58.5, 61, transect.height.size), 0.3), abs=1.5)
    with pytest.raises(InputError, match="leaves the grid"):
        read_transect(tmp_path / "geo_em", Terrain(**{"from": [58.5, 0.3], "to": [64, 0.3]}))


@pytest.mark.parametrize(
    ("x", "y", "complaint"),
    [(np.arange(9.0), np.arange(9.0) / 2, "degrees"), (*np.mgrid[:3, :3].reshape(2, 9) * 500, "fill a grid")],
)
def test_coordinates_that_are_unclear_are_refused(tmp_path, x, y, complaint):
    with pytest.raises(InputError, match=complaint):
        read_transect(table(tmp_path / "xyz", "X,Y,Z", x, y, 100 + 50 * np.arange(9)))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("spare", [1, 200_000])
def test_a_classic_file_is_whole_however_little_follows_its_header(tmp_path, form, spare):
    with netCDF4.Dataset(path := tmp_path / "air", "w", format=form) as file:
        file.history = "a long one " * 200
        for name, values in (("spare", np.ones(spare)), ("p", P), ("ta", T)):
            file.createDimension(name, values.size)
            file.createVariable(name, "f8", "p" if name == "ta" else name)[:] = values
    assert_is_the_air(read(atmosphere={"temperature": path}))
    path.write_bytes(path.read_bytes()[:-3])
    with pytest.raises(InputError, match="cut short"):
        read(atmosphere={"temperature": path})
