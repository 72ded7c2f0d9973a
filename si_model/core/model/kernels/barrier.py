"""A meeting point for threads inside compiled code. A solve over terrain needs several in a millisecond."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from si_model.core.model.kernels.lanes import inlined
from si_model.support.arrays import Array

ABANDONED = -(2**62)
SPINS = 200_000  # about 0.1 ms, after which a waiting thread offers its core to others

_give_way = types.ExternalFunction("sched_yield", types.int32())


@intrinsic
def _arrive(_typing: Any, counter: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, args: Any) -> Any:
        place = context.make_array(counter)(context, builder, args[0]).data
        return builder.atomic_rmw("add", place, context.get_constant(types.int64, 1), "seq_cst")

    return types.int64(counter), build


@intrinsic
def _arrivals(_typing: Any, counter: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load_atomic(context.make_array(counter)(context, builder, args[0]).data, "acquire", 8)

    return types.int64(counter), build


@inlined
def meet(counter: Array, threads: int) -> None:
    """Wait for all the threads.

    `counter[0]` starts at zero; set to `ABANDONED`, it lets every thread through.
    """
    if threads > 1:
        everyone, spins = (_arrive(counter) // threads + 1) * threads, 0
        while 0 <= _arrivals(counter) < everyone:
            spins += 1
            if spins > SPINS:
                _give_way()
