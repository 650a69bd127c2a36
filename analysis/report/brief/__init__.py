"""The brief: two pages for a reader who knows neither the model nor this tool."""
