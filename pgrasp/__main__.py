from pgrasp.cli.main import main

main()
