"""What more than one scheme uses."""
