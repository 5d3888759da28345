"""The solid of all object colours: its sections, their failing areas, and what lies inside."""
