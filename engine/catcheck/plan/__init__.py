"""From users' words and arrays to a frozen, validated plan."""
