"""How large an input may be. Past these, mimt refuses at once instead of running out of memory."""

# Twice a long concert. The samples alone then take 3.8 GB.
MAX_HOURS = 6
MAX_SECONDS = MAX_HOURS * 3600
# A busy band plays 40 notes a second: this is three and a half hours of that.
MAX_NOTES = 500_000
# Six hours at 300 beats a minute.
MAX_BEATS = 108_000
# More players than an orchestra has staves.
MAX_PARTS = 64
# The most notes allowed: in MIDI with ten controller events each, in JSON over seven lines each.
MAX_MIDI_MB = 25
MAX_JSON_MB = 200
# Several times a whole symphony.
MAX_XML_MB = 200
# A thousand times the defaults.
MAX_TOML_MB = 1
