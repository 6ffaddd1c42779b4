from corrlab.cli import main

raise SystemExit(main())
