"""Load on a real installation, over loopback. docs/administrator/load.md has the method and the figures."""
