"""The Dash app. No science lives here: pages show what `hescore` computes."""
