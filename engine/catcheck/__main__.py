from catcheck.cli import main

main()
