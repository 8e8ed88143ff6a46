"""From the parts that files hold to one table: stations side by side, joined on dates, as returns."""
