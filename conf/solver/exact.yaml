# A mixed-integer programme on HiGHS. With no time limit it runs until it has a proof.
name: exact
time_limit: null
effort: 1
