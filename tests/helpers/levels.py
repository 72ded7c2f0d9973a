"""One set of half levels, in several forms."""

import json

A = [0, 2000.5, 11250, 17125.25, 9000, 1500, 0]
B = [0, 0, 0.025, 0.25, 0.625, 0.9375, 1]
LIST_A, LIST_B = (", ".join(map(str, values)) for values in (A, B))
TEXTS = {
    "toml": f"[vertical_levels]\n nlev = 6\n ahalf = [{LIST_A}]\n bhalf = [{LIST_B}]\n",
    "json": f'{{"a": [{LIST_A}], "b": {json.dumps(list(map(str, B)))}}}',
    "namelist": f"&NAMVV1\n DVALH = {LIST_A},\n DVBH = 2*0., 0.025, 2.5D-1, 0.625, 0.9375, 1.,\n/\n",
    "fort.4": "&NAMCT0\n CNMEXP='a/b', LELAM=.T.,\n/\n&namvv1 ! levels\n"
    + "".join(f" dvalh({n})={a}, dvbh({n})={b},\n" for n, (a, b) in enumerate(zip(A, B, strict=True)))
    + "/\n&NEMDYN\n/\n",
    "listing": " NFLEVG = 6\n"
    + "".join(
        f" UVALH({n:3})= {a:.9E} UVBH({n:3})= {b:.9E}\n" for n, (a, b) in enumerate(zip(A, B, strict=True))
    ),
    "bare": "".join(f"{n} {b} {a}\n" for n, (a, b) in enumerate(zip(A, B, strict=True))),
}


def table(factor):
    return "a,b\n" + "".join(f"{a / factor},{b}\n" for a, b in zip(A, B, strict=True))
