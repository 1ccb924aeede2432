namespace Varve.Tests;

public sealed class MistypedFolderTests : HubSandbox
{
    [Fact]
    public void Adding_a_user_says_when_it_has_made_a_hub()
    {
        (int status, byte[] output, string errors) = Run("hub", "add-user", PathOf("hbu"), "ana");

        Assert.Equal(0, status);
        Assert.Matches(@"\Avarve_\S+\n\z", System.Text.Encoding.UTF8.GetString(output));
        Assert.Contains($"no hub in '{PathOf("hbu")}', so a new one was made", errors);
        Assert.Equal("", Run("hub", "add-user", PathOf("hbu"), "bo").Errors);
    }

    [Theory]
    [InlineData("users"), InlineData("add-token ana"), InlineData("revoke-token ana"), InlineData("group friends ana")]
    [InlineData("start-afresh ana/notes"), InlineData("start-afresh --accounts")]
    public void A_command_that_needs_a_hub_makes_none(string line)
    {
        string[] words = line.Split(' ');
        foreach (string folder in new[] { PathOf("hbu"), Folder })
        {
            (int status, _, string errors) = Run(["hub", words[0], folder, .. words[1..]]);
            Assert.Equal((1, true), (status, errors.Contains($"There is no hub in '{folder}'")));
        }

        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void A_file_is_not_taken_for_a_folder_and_a_refused_command_makes_nothing()
    {
        Assert.Contains("is a file, and a hub is a folder", Run("hub", "add-user", FileWith("notes.varve", ""), "ana").Errors);
        Assert.Equal(1, Run("hub", "add-user", PathOf("hbu"), "not a name").Status);
        Assert.Equal(1, Run("hub", "serve", PathOf("hbu"), "--port", "0", "--open-databases", "0").Status);
        Assert.Equal(2, Run("hub", "serve", PathOf("hbu"), "--port", "0", "--trust-proxy", "nginx").Status);
        Assert.Equal(2, Run("hub", "serve", PathOf("hbu"), "--port", "0", "--base-path", "https://hub.example/varve").Status);
        Assert.False(Path.Exists(PathOf("hbu")));
    }

    [Fact]
    public void Keeping_a_clusters_accounts_makes_no_folder()
    {
        Assert.Equal(0, Run("hub", "add-user", PathOf("hbu"), "ana", "--nats", Nats.Url).Status);
        Assert.StartsWith("ana", System.Text.Encoding.UTF8.GetString(Run("hub", "users", PathOf("hbu"), "--nats", Nats.Url).Output));
        Assert.Contains("There is no hub", Run("hub", "move", PathOf("hbu"), "--nats", Nats.Url).Errors);
        Assert.False(Path.Exists(PathOf("hbu")));
    }
}
