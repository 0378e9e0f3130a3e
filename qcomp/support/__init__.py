"""Source text, files and cores: what every stage may use."""
