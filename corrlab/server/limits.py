"""What one server will take. All are far above a lecture hall, and none is counted by address."""

CONNECTIONS = 2000
PARTICIPANTS = 5000  # For a folder.
MESSAGE_BYTES = 16_384
MESSAGES_A_SECOND = 50
BURST = 200  # Messages that may come at once, or wait to be handled.
JOURNAL_LINES = 20_000  # For a person. The four full tasks together take under 2,000.
ID_CHARACTERS = 100
PARAMETER_CHARACTERS = 200
SILENT_SECONDS = 20  # For a new connection to say what it wants.
