"""The largest inputs accepted. Each is far above real use, and keeps the kernels' 32-bit counts exact."""

MAX_STATIONS = 200_000
MAX_MATRIX_STATIONS = 20_000
MAX_BIKES = 1_000_000  # at one station, or on one truck
MAX_TOTAL_BIKES = 500_000_000
MAX_STOPS = 500_000  # that full service needs at the very least
MAX_TRUCKS = 1_000
MAX_COST = 1e12  # of one leg; also the most seconds, and the largest planar coordinate
MAX_GENERATIONS = 10**12
MAX_POPULATION = 100_000
MAX_PAPER_STOPS = 100_000_000  # over the whole population of the algorithm "paper"
MAX_THREADS = 4_096
MAX_FILE_BYTES = 512 * 2**20
MAX_NESTING = 64
MAX_DOWNLOAD_BYTES = 64 * 2**20
MAX_DOWNLOAD_SECONDS = 30  # for one file, from connecting to its last byte
MAX_WORKBOOK_BYTES = 128 * 2**20  # unpacked
MAX_TEXT_VALUES = 40_000_000  # in one JSON file, or one matrix written as text
MAX_JSON_CONTAINERS = 4_000_000
MAX_TABLE_CELLS = 10_000_000
MAX_TABLE_ROWS = 2**20  # empty ones included
MAX_TABLE_COLUMNS = 2_000
MAX_ROAD_POINTS = 20_000_000
MAX_SWEEP_RUNS = 10_000_000
