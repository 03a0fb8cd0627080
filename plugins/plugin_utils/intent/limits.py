"""How much is read before a file is refused. Counts of routers, links and subnets are in the schemas."""

from __future__ import annotations

MAX_FILE_BYTES = 8 * 2**20
MAX_DEPTH = 20
MAX_VALUES = 1_000_000  # in one file, counting what each alias stands for
MAX_NETWORKS = 20_000
MAX_ENCRYPTED_PREFIXES = 250  # IKE carries at most 255 traffic selectors
MAX_MISTAKES_IN_FILE = 1000
