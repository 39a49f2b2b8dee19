from copol.cli import main

main()
