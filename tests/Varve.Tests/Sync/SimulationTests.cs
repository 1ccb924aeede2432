namespace Varve.Tests;

public sealed class SimulationTests : Sandbox
{
    [Fact]
    public void Five_replicas_converge_on_the_plain_model_through_partitions_restarts_restores_and_skewed_clocks()
    {
        int repairs = 0;
        Seeds.Run(300, (random, seed) => repairs += Simulate(random, onFiles: seed % 10 == 0).Repairs);
        TestContext.Current.TestOutputHelper?.WriteLine($"{repairs} forks were repaired.");
    }

    [Fact]
    public void Two_versions_of_an_application_keep_what_each_author_meant_through_the_same() =>
        Seeds.Run(80, (random, seed) => Simulate(random, onFiles: seed % 10 == 0, checksIntent: true));

    [Theory, InlineData(false), InlineData(true)]
    public void A_run_replays_from_its_seed(bool onFiles)
    {
        List<string> first = Simulate(new Random(7), onFiles).State;
        Assert.NotEmpty(first);
        Assert.Equal(first, Simulate(new Random(7), onFiles).State);
        Assert.NotEqual(first, Simulate(new Random(8), onFiles).State);
    }

    private (List<string> State, int Repairs) Simulate(Random random, bool onFiles, bool checksIntent = false)
    {
        DirectoryInfo folder = Directory.CreateDirectory(PathOf("run"));
        try
        {
            using var simulation = new Simulation(random, onFiles ? folder.FullName : null, checksIntent);
            return (simulation.Run(), simulation.Repairs);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
