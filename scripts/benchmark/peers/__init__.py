"""Programs that the benchmark times, each in a process of its own."""
