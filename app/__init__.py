"""The application: files, sessions, the guided workflow, reports, the command line and the window."""
