"""The user's own tables: read, checked and edited. `panel.own_data` is the way in."""
