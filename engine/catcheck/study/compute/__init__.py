"""How a plan is computed: its tasks, their counters, and the workers that they run on."""
