"""Tables whose layout is easy to mistake. A slash ends a line."""

# The kind of data, the table, and its summary.
SETTLED = [
    ("binomial", "subject,correct/1,0/1,1/2,1/2,0", "2 groups, with success in 2 of 4 trials."),
    (
        "binomial",
        "subject,trial,correct/A,1,1/A,2,0/B,1,0/B,2,1",
        "2 groups, with success in 2 of 4 trials.",
    ),
    ("values", "year,temp/1990,8.2/1991,9.0", "2 values from 8.2 to 9."),
    (
        "groups",
        "school,estimate,sd/A,28,15/B,8,10/C,-3,16",
        "3 estimates from -3 to 28, with standard errors from 10 to 16.",
    ),
]
# The kind of data, the table, the right answer, and what that gives.
ASKED = [
    (
        "binomial",
        "tank,dead,alive/A,2,18/B,5,15",
        "“dead” counts successes, and “alive” failures",
        "2 groups, with success in 7 of 40 trials.",
    ),
    (
        "binomial",
        "item,yes,no/A,2,18/B,5,15",
        "“yes” counts successes, and “no” failures",
        "2 groups, with success in 7 of 40 trials.",
    ),
    (
        "binomial",
        "item,correct,incorrect/A,2,18/B,5,15",
        "“correct” counts successes, and “incorrect” failures",
        "2 groups, with success in 7 of 40 trials.",
    ),
    (
        "groups",
        "year,june,july/1990,14.2,16.1/1991,13.9,17.5",
        "Each of “june”, “july” is a group",
        "4 values from 13.9 to 17.5, in 2 groups: “june”, “july”.",
    ),
    ("values", "12 15 11/14 18 13", "Every number is a value", "6 values from 11 to 18."),
]
NO_TRIALS = "year,deaths/2001,12/2002,9"


def as_text(table):
    return table.replace("/", "\n")
