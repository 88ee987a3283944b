"""What people take away: run sheets, CSV, GeoJSON and HTML."""
