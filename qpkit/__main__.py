from qpkit.cli import main

raise SystemExit(main())
