from matheur.cli import main

main()
