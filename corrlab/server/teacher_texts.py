"""What the teacher is told of trouble: its cause, what people see, and the remedy."""

# These are shown for as long as they hold.
READ_ONLY = (
    "The folder {folder} is read-only, so no answer can be saved and everyone is paused. Make it "
    "writable. People then press Try again, and lose nothing."
)
NO_NEWCOMERS = "Until then, no new person can join."
DISK_FULL = "The disk is full, or nearly. People are paused until you free some space."
MISSING = (
    "Journals are missing from {folder}: these people had answered, and their files were moved or "
    "deleted. Put the files back from the bin or a backup. Until then, whoever returns is told "
    "so, and may begin again. If you meant to delete them, clear their seats."
)
MANY_EMPTY = (
    "{count} codes have signed in and answered nothing. If that is more than your class, someone "
    "is flooding the link. Students still get in. Close the lab to stop it, and clear the empty "
    "seats, which deletes no answer."
)
FULL = (
    "This section is full, with {count} people, so newcomers are turned away. Start a new section."
)

# These tell of something that happened.
ONE_BROWSER = (
    "One browser began under {count} codes in {minutes} minutes, and was made to wait. If it is a "
    "prank, clear the empty seats under Who has joined, and remove any others in the class view."
)
PUT_BACK = (
    "A journal was deleted or changed while its owner was at work. The server put back its own "
    "copy, and kept any changed file beside it, ending in .old. To drop a person, use Remove in "
    "the class view."
)
BEGAN_AGAIN = (
    "Someone whose journal was missing has begun again. If you find the earlier file, put it in "
    "their folder under another name that ends in .jsonl, so that both are kept."
)
REPAIRED = (
    "A journal was damaged. The server mended it with every line that could be read, and kept the "
    "damaged file beside it, ending in .old. Answers on damaged lines are lost. Check that no "
    "editor or sync program is changing the folder."
)
CANNOT_RESUME = (
    "A journal has answers that were altered, so a task cannot carry on from them. They are kept, "
    "and the person is asked to start it again. To spare them that, put back a copy of the file."
)
CANNOT_SAVE = (
    "The server could not save in {folder}: {reason}. People were paused, and lose nothing. Free "
    "some space, make the folder and its files writable, or close any program that has them open. "
    "Then have people press Try again."
)
STOPPED = "Someone's task stopped, and they were asked to tell you. {error}"
NO_RESULT = "A result could not be drawn. The answers are saved, and a reload tries again. {error}"
ROOM_PUT_BACK = (
    "{file} was damaged or deleted, so the server put back its own copy. The links and seats are "
    "as before, and no answer was touched. For new links, stop the server before you delete it."
)
