"""Limits on input, set above real use so that a mistake is refused before it takes the machine."""

PLACES = 5_000
GENERATED_MARKETS = 2_000
ITEMS = 2_000
VEHICLES = 50
UNITS = 10**12
"""Of one stock or demand."""
NUMBER = 1e15
"""The size of any price, distance, rate or cap."""
LOAD_EXPONENT = 4
SLOWEST = 1e-6
"""Of speeds, by which distances are divided."""

CELLS = 10**7
SETUPS = 200_000
"""Combinations of the keys that need a case or a solver of their own."""

FILE_BYTES = 256 * 2**20
"""Of an input file, packed or unpacked."""
GEOJSON_BYTES = 512 * 2**20
ROAD_SEGMENTS = 4_000_000
TABLE_BYTES = 64 * 2**20
WORKBOOK_BYTES = 128 * 2**20
WORKBOOK_TAGS = 5_000_000
TABLE_ROWS = 1_000_000
TABLE_CELLS = 12_000_000
JSON_VALUES = 26_000_000
JSON_LISTS = 7_000_000
YAML_BYTES = 2**20
YAML_DEPTH = 20
YAML_NODES = 100_000
"""With aliases written out."""
