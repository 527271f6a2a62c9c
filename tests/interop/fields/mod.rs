//! Algorithm 4's fields against PARI/GP.
