"""Where a column's unknowns sit in an array of shape (L + 1, FIELDS), rows from the top down.

| field       | mass coordinates         | Gal-Chen                        |
| DIVERGENCE  | D                        | D                               |
| VERTICAL    | d                        | w at the layer's top interface  |
| TEMPERATURE | T                        | T at the layer's top interface  |
| PRESSURE    | P, and q in the last row | q                               |

Places that a system does not use hold zero.
"""

DIVERGENCE, VERTICAL, TEMPERATURE, PRESSURE = range(4)
FIELDS = 4
