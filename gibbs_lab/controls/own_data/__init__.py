"""The widgets for a visitor's own table. `panel.own_data` is the way in."""
