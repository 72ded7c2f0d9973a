"""The compiled slice.

The state is held in Fourier space, where a column is the real or the imaginary part of one wavenumber. Eight
columns make a block. Over flat ground blocks never interact, so a thread takes one through many steps while
it is in cache. Over terrain every solve needs all the waves, so the threads meet at a barrier.

In kernels/, a *_kernel.py is one implicit solve, sound step or terrain operator. A *_terms.py applies Lbar or
L*, and a *_tables.py holds the coefficients.
"""
