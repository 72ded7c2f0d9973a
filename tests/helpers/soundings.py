"""One sounding, in the forms of several archives."""

import numpy as np

HECTOPASCALS, CELSIUS = [975.5, 850, 500, 250, 100], [14.5, 6.25, -17.5, -48, -61.25]
ROWS = list(zip(HECTOPASCALS, CELSIUS, strict=True))
RULE = "-" * 35 + "\n"
# The first row is below the ground, and the last has a dew point but no temperature.
WYOMING = (
    f"{RULE}   PRES   HGHT   TEMP   DWPT   RELH\n    hPa     m      C      C      %\n{RULE} 1000.0     96\n"
    + "".join(f"{p:7.1f}   1200{t:7.2f}{t - 5:7.1f}     40\n" for p, t in ROWS)
    + "   70.0  18000         -80.0      5\n"
)
TEXTS = {
    "wyoming": WYOMING,
    "page": f"<HTML>\n<H2>12345 XYZ at 00Z 1 May 2020</H2>\n<PRE>\n{WYOMING}</PRE><H3>Indices</H3><PRE>\n"
    "   Station number: 12345\n   Station elevation: 345.0\n</PRE></HTML>\n",
    "csv": "time,latitude,pressure_hPa,geopotential height_m,temperature_C,dew point temperature_C\n"
    + "".join(f"2020-05-01 00:00:00,35.2,{p},1200,{t},{t - 5}\n" for p, t in ROWS),
    "spc": "%TITLE%\n XYZ   200501/0000\n\n   LEVEL   HGHT   TEMP   DWPT   WDIR   WSPD\n"
    f"{RULE}%RAW%\n 1000.00,   96.00, -9999.00, -9999.00, -9999.00, -9999.00\n"
    + "".join(f"{p:8.2f}, 1200.00, {t:8.2f}, {t - 5:8.2f}, 180.00, 12.00\n" for p, t in ROWS)
    + "%END%\n\n----- Parcel Information-----\nCAPE: 1200 J/kg\n",
    "bare": "".join(f"{t + 273.15:.2f} {100 * p}\n" for p, t in ROWS),
}
PLAIN = "pressure,temperature\n" + "".join(f"{p},{t}\n" for p, t in ROWS)


def igra(profiles):
    """One a day, each in °C at HECTOPASCALS."""
    lines = []
    for day, profile in enumerate(profiles):
        date = str(np.datetime64("2031-01-01") + day).replace("-", " ")
        lines.append(f"#ZZM00099999 {date} 00 2305 {len(profile):4} ncdc-gts ncdc-gts  415000  -902500")
        lines += [
            f"20 -9999 {100 * p:6.0f} -9999 {10 * t:5.0f}B-9999 -9999 -9999 -9999"
            for p, t in zip(HECTOPASCALS, profile, strict=True)
        ]
    return "\n".join(lines)
