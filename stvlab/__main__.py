from stvlab.cli import main

main(prog_name="stvlab")
