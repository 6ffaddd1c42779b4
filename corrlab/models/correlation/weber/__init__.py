"""Weber's law, from discrimination."""
