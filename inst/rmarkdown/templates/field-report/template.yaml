name: Field report
description: From a file of returns to lives, checks, a forecast and plots.
create_dir: false
