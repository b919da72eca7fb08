from quarkamp.cli import main

main()
