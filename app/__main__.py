"""`python -m app` is the `slabscope` command."""

from app.cli.main import main

raise SystemExit(main())
