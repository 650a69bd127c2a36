"""An opened run: its views, its axes and its designs."""
