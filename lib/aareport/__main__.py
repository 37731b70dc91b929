from aareport.cli import main

main()
