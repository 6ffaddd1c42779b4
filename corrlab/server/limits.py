"""The limits on what one server accepts.

All are far above a lecture hall's needs. None is counted by IP address, as a class may share one.
"""

import sys

# The sockets beyond CONNECTIONS are for those who are loading the page, or being refused.
if sys.platform == "win32":
    # Tornado watches sockets with select(), which fails there past 512 and freezes the server.
    CONNECTIONS, SOCKETS = 450, 500
else:
    CONNECTIONS, SOCKETS = 2000, 2500
PARTICIPANTS = 5000  # The most ids in one section of a lab.
# Past this many ids with no answer, each newcomer takes the place of one. Its owner loses nothing
# if their page is still connected, as they get it back with their next message.
EMPTY_SEATS = 500
CODES_A_BROWSER, BROWSER_SECONDS = 30, 600  # New ids that one browser may leave unfinished.
BROWSERS_A_CODE = 5  # How many browsers are remembered as having last signed in under one id.
PASSING_SECONDS = 5  # Whoever signs in, and leaves sooner with no answer, was not a participant.
MESSAGE_BYTES = 16_384
MESSAGES_A_SECOND = 50
BURST = 200  # Messages that may come at once, or wait to be handled.
JOURNAL_LINES = 20_000  # The most for one person. The four full tasks take under 2,000.
PARAMETER_CHARACTERS = 200
SILENT_SECONDS = 20  # How long a new connection has to send its first message.
