"""The paper's model. It reads no file, and knows nothing of any real model.

Data flows from `case` through `column` to `equations`, which are matrices, and to `model`, which is the
compiled slice. Both are stepped by the formulas in `schemes`.
"""
