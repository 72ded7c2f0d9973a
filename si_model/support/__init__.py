"""What every layer uses: errors, numbers in words, threads, interrupts and progress."""
