name: Field report
description: From returns, a repair log, warranty claims or a test to a conclusion, with its evidence.
create_dir: false
