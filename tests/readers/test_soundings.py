"""Each format of sounding, and each way of stating the air, against air worked out here."""

import numpy as np
import pytest

from scm.case.load import load_case
from scm.case.readers.detect import read_file
from scm.case.readers.reading import Hints
from scm.errors import InputError
from support.readers import case_folder, read, write_netcdf

# Air of uniform theta and mixing ratio, whose Exner function is linear in height.
Z, THETA, QV, SURFACE = np.arange(0.0, 1001.0, 100.0), 302.0, 0.012, 96000.0
KAPPA, EPSILON = 287.04 / 1005.7, 287.04 / 461.5
EXNER = (SURFACE / 1e5) ** KAPPA - 9.81 * Z / (1005.7 * THETA * (1 + QV / EPSILON) / (1 + QV))
P, CELSIUS = 1e5 * EXNER ** (1 / KAPPA), THETA * EXNER - 273.15
LOG_E = np.log(P * QV / (EPSILON + QV) / 611.2)
RH = 100 * np.exp(LOG_E - 17.67 * CELSIUS / (CELSIUS + 243.5))
COLUMNS = {
    "z": Z,
    "p [hPa]": P / 100,
    "pres": P / 100,
    "theta": THETA + 0 * Z,
    "T [degC]": CELSIUS,
    "qv": QV + 0 * Z,
    "specific humidity (g/kg)": 1000 * QV / (1 + QV) + 0 * Z,
    "RH (%)": RH,
    "rh": RH,
    "dew point [C]": 243.5 * LOG_E / (17.67 - LOG_E),
}


def text_of(*titles):
    rows = np.column_stack([COLUMNS[title] for title in titles]).tolist()
    return "\n".join([",".join(titles), *(",".join(map(repr, row)) for row in rows)])


def assert_is_the_air(table, theta_error=1e-5, qv_error=1e-8):
    np.testing.assert_allclose(table["theta"].z, Z, atol=1e-3)
    np.testing.assert_allclose(table["theta"].values, THETA, atol=theta_error)
    np.testing.assert_allclose(table["qv"].values, QV, atol=qv_error)


@pytest.mark.parametrize("humidity", ["qv", "specific humidity (g/kg)", "RH (%)", "rh", "dew point [C]"])
@pytest.mark.parametrize("heat", ["theta", "T [degC]"])
@pytest.mark.parametrize("axes", [("z",), ("p [hPa]",), ("z", "pres")], ids="+".join)
def test_every_way_of_stating_the_air(tmp_path, axes, heat, humidity):
    reading = read(
        tmp_path, text_of(*axes, heat, humidity), surface_pressure=SURFACE if axes == ("z",) else None
    )
    assert_is_the_air(reading.table)
    assert reading.surface_pressure == (None if axes == ("z",) else pytest.approx(SURFACE))


def test_pressure_alone_counts_from_a_stated_surface_pressure(tmp_path):
    reading = read(tmp_path, text_of("p [hPa]", "theta", "qv"), surface_pressure=P[2])
    np.testing.assert_allclose(reading.table["theta"].z, Z[:-2], atol=1e-6)
    assert "2 rows left out, below the surface: 2, 3" in reading.notes


def test_a_case_lends_its_surface_pressure_to_a_sounding_of_temperature(tmp_path):
    tables = {"sounding.csv": text_of("z", "T [degC]", "RH (%)")}
    folder = case_folder(tmp_path, tables, grid={"top": 1000.0}, thermodynamics={"surface_pressure": SURFACE})
    assert_is_the_air(load_case(folder).sounding)


def test_heights_above_sea_level_need_the_elevation(tmp_path):
    text = "alt (m MSL),theta\n250,300\n300,301\n900,303\n"
    assert read(tmp_path, text, elevation=300.0).table["theta"].z.tolist() == [0, 600]
    assert "above sea level" in read(tmp_path, text).notes[0]


def test_the_wind_blows_from_its_direction(tmp_path):
    table = read(tmp_path, "z,wspd,wdir\n0,0,\n10,10,270\n20,10,360\n").table
    np.testing.assert_allclose([table["u"].values, table["v"].values], [[0, 10, 0], [0, 0, -10]], atol=1e-12)


@pytest.mark.parametrize("separator", ["  ", "\t", ", ", ","])
def test_an_input_sounding_starts_with_the_surface(tmp_path, separator):
    text = "965.5 301 20\n50 301.5 19 1 -2\n4000 318 8 3 0.0E+00\n".replace(" ", separator)
    reading = read(tmp_path, text, "anything")
    assert reading.surface_pressure == 96550
    assert reading.table["qv"].z.tolist() == [0, 50, 4000]
    np.testing.assert_allclose(reading.table["qv"].values, [0.02, 0.019, 0.008])
    assert reading.table["v"].values.tolist() == [-2, -2, 0]


def test_an_input_sounding_may_lack_winds_but_not_a_number(tmp_path):
    assert read(tmp_path, "1000 300 10\n0 300 10\n900 303 8\n").table.keys() == {"theta", "qv"}
    with pytest.raises(InputError, match="row 3: there are 4 numbers"):
        read(tmp_path, "1000 300 10\n10 300 10 0 0\n900 303 0 0\n")


def test_in_a_vortex_case_east_and_north_winds_are_left_out(tmp_path):
    vortex = {
        "kind": "vortex",
        "gradient_wind": 40.0,
        "radius": 5e4,
        "decay_exponent": 0.5,
        "u": None,
        "v": None,
    }
    tables = {"sounding.csv": "1000 300 10\n10 300 10 0 0\n3000 310 5 0 0\n"}
    case = load_case(case_folder(tmp_path, tables, forcing=vortex))
    assert "u" not in case.sounding and "u and v are left out" in case.notes[0]


WYOMING = """<H2>99999 XYZ Nowhere Observations at 12Z 01 Sep 2020</H2>
<PRE>
-----------------------------------------------------------------------------
   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT   THTA   THTE   THTV
    hPa     m      C      C      %    g/kg    deg   knot     K      K      K
-----------------------------------------------------------------------------
 1000.0     90
  980.0    260   25.0   20.0     74  15.30     90     20  299.9  345.0  302.6
  925.0    770   21.0   18.0     83  14.20                300.8  343.0  303.3
  700.0   3150    9.0                         180     40  312.4         312.4
</PRE><H3>Station information and sounding indices</H3><PRE>
                          Station elevation: 260.0
"""


def test_wyoming_text_has_blanks_and_heights_above_the_sea(tmp_path):
    reading = read(tmp_path, WYOMING)
    table = reading.table
    assert (table["theta"].z.tolist(), table["qv"].z.tolist()) == ([0, 510, 2890], [0, 510])
    assert table["theta"].values.tolist() == [299.9, 300.8, 312.4]
    np.testing.assert_allclose([table["u"].values, table["v"].values], [[-10.289, 0], [0, 20.578]], atol=1e-3)
    assert reading.surface_pressure == pytest.approx(98000)
    with pytest.raises(InputError, match="row 16: a second sounding"):
        read(tmp_path, WYOMING * 2)


def frd(temperature=CELSIUS):
    """A sonde that falls 100 m in 10 s, with a wind alone between its levels."""
    lines = [" DROPWINDSONDE PROCESSING RECORD   Sonde: 1", " Date: 200901  Lat: 20.00 N  PS: 700.0 mb", ""]
    lines.append("IX   t (s)  P (mb)  T (C)  RH (%)  Z (m)  WD  WS (m/s)  U (m/s)  V (m/s)  ZW (m)  WS (kt)")
    for step, k in enumerate(range(Z.size)[::-1]):
        lines.append(
            f"{step:04} {10 * step} {P[k] / 100} {temperature[k]} {RH[k]} {Z[k]} 270 9 9 .0 {Z[k]} 17.4"
        )
        lines.append(f"{step:04} {10 * step + 5} -999.0 -999.00 -999.0 -999 270 11 11 -.0 -999 21.3")
    return "\n".join(lines)


def test_an_frd_file(tmp_path):
    reading = read(tmp_path, frd())
    assert_is_the_air(reading.table)
    assert reading.table["u"].at(np.array([100.0, 150.0])).tolist() == [9, 11]
    assert (reading.winds, reading.surface_pressure) == ("earth", pytest.approx(SURFACE))


def test_a_sonde_without_temperature_is_refused_alone_and_left_out_of_a_composite(cli, tmp_path):
    (tmp_path / "bad.frd").write_text(frd(np.full(Z.size, -999.0)))
    (tmp_path / "good.frd").write_text(frd())
    alone = cli("new-case", tmp_path / "a", "--sounding", tmp_path / "bad.frd")
    assert alone.status == 2 and "bad.frd: the sonde has no temperature" in alone.err
    both = cli("new-case", tmp_path / "a", "--sounding", tmp_path / "*.frd", "--top", "1km")
    assert both.status == 0 and "Left out of the composite" in both.out


def test_aspen_netcdf(tmp_path):
    def gappy(values, units):
        return "time", np.column_stack([values, np.full(Z.size, np.nan)]).ravel(), units

    variables = {
        "time": ("time", np.arange(22.0)[::-1], "seconds since 2020-09-01 12:00:00 UTC"),
        "alt": gappy(Z, "meters"),
        "gpsalt": gappy(Z - 15, "meters"),
        "pres": gappy(P / 100, "hPa"),
        "tdry": gappy(CELSIUS, "degC"),
        "rh": gappy(RH, "percent"),
        "u_wind": ("time", np.arange(22.0), "m/s"),
        "v_wind": ("time", np.zeros(22), "m/s"),
    }
    reading = read_file(write_netcdf(tmp_path / "DQC.nc", variables), Hints(timed=True))
    assert_is_the_air(reading.table)
    np.testing.assert_allclose(reading.table["u"].values, reading.table["u"].z / 50)
    assert reading.table["u"].z.size == 21
