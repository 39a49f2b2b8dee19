"""What every layer needs: errors, text and YAML input, units, safe output, progress."""
