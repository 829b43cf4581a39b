from gait_estimation.nodes.process import main

if __name__ == "__main__":
    main()
