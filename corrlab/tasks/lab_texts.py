"""What a lab says around its tasks, in a notebook or by the link. `Lab.say` fills in `{code}`."""

ASK_ID = (
    "You need not give your name. Note down this code: it is how you find yourself in the class's "
    "results. If you were given an id, or have begun already, type that in its place."
)
OR_COPY = "To carry on from a file that you saved earlier, press Open copy."
EMPTY_ID = "The code is empty. Type one, such as {code}."
DECLINED = "You have declined, and nothing was recorded. You can close this page."
HAND_IN = "You have finished. Your code is {code}. To hand in a file, press Save copy."
SAVED = "You have finished, and your answers are saved under the code {code}."
COMPLETION_LINK = "Press here to complete the study"
COMPLETION_CODE = "Your completion code is"
CANNOT_GO_ON = "The server cannot go on with this task. Your earlier answers are saved."
TELL = "Please tell the person who is running this lab. Then try again."
# What the link's page says by itself, in participant.js.
LINK_TEXTS = (
    "Save my result",
    "Not {code}? Sign out",
    "To carry on under this code later, you will have to ask for it to be released. Sign out?",
    "Waiting for the lab…",
    "There is no connection to the lab. It carries on by itself as soon as there is.",
    "Keep this page open: no answer is lost.",
)
LAB_TEXTS = (
    ASK_ID,
    OR_COPY,
    "Your code",
    "Begin",
    "Open copy",
    EMPTY_ID,
    "Try again",
    "I agree",
    "I do not agree",
    DECLINED,
    "Go back",
    HAND_IN,
    SAVED,
    COMPLETION_LINK,
    COMPLETION_CODE,
    CANNOT_GO_ON,
    TELL,
    *LINK_TEXTS,
)
