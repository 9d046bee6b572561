; The boot ROM jumps to the first word of flash, where there is room for one branch.
        .ref    _c_int00
        .def    rb_entry
        .sect   "rb_entry_branch"
        .retain
rb_entry:
        LB      _c_int00
        .end
